# Installing and packaging.

.PHONY: install uninstall dist deb

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
DOCDIR = $(PREFIX)/share/doc/coalex
DATADIR = $(PREFIX)/share/coalex

# What a release holds. Files that runs leave in these folders are not part of it.
RELEASED := Makefile README.md .ci .clang-format .clang-tidy .flake8 .gitignore mypy.ini pytest.ini \
	bench configs docs examples include jobs mk scripts src tests
files_of = { if [ -e .git ] && git ls-files --error-unmatch Makefile >/dev/null 2>&1; \
	then git ls-files -z $(1); \
	else find $(1) -type f ! -name '*.pyc' ! -name '*.so' \
		\( ! -name '*.h5*' -o -path 'tests/fixtures/*' \) -print0; fi; }
copy_to = mkdir -p '$(DESTDIR)$(1)' && $(call files_of,$(2)) | tar -c --null -T - --mode=go=rX -f - | \
	tar -x --no-same-owner -C '$(DESTDIR)$(1)' -f -

install: all ## install under PREFIX (default /usr/local), within DESTDIR
	install -D $(BUILD)/coalex '$(DESTDIR)$(PREFIX)/bin/coalex'
	install -D -m 644 $(BUILD)/libcoalex.so '$(DESTDIR)$(LIBDIR)/libcoalex.so.$(VERSION)'
	ln -sf libcoalex.so.$(VERSION) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libcoalex.so'
	install -m 644 $(BUILD)/libcoalex.a '$(DESTDIR)$(LIBDIR)'
	install -D -m 644 -t '$(DESTDIR)$(PREFIX)/include/coalex' include/coalex/*.h
	printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(patsubst $(PREFIX)/%,$${prefix}/%,$(LIBDIR))' '' \
		'Name: coalex' 'Description: Exact sampling of Markov chains' 'Version: $(VERSION)' \
		'Cflags: -I$${prefix}/include' \
		'Libs: -L$${libdir} $(if $(filter /usr,$(PREFIX)),,$(RPATH)) -lcoalex' \
		'Libs.private: -fopenmp $(LIBRARY_LIBS)' >$(BUILD)/coalex.pc
	install -D -m 644 -t '$(DESTDIR)$(LIBDIR)/pkgconfig' $(BUILD)/coalex.pc
	scripts/man_page.sh $(BUILD)/coalex '$(DOCDIR)' >$(BUILD)/coalex.1
	install -D -m 644 -t '$(DESTDIR)$(PREFIX)/share/man/man1' $(BUILD)/coalex.1
	install -D -m 644 scripts/completion.bash \
		'$(DESTDIR)$(PREFIX)/share/bash-completion/completions/coalex'
	$(call copy_to,$(DATADIR),configs examples jobs $(INSTALLED_SCRIPTS))
	$(call copy_to,$(DOCDIR),README.md docs)

RPATH = -Wl,-rpath,$${libdir}
INSTALLED_SCRIPTS = $(filter-out %.sh %.bash %/__pycache__,$(wildcard scripts/*))

uninstall: ## remove what `install` put there
	cd '$(DESTDIR)$(PREFIX)' && rm -rf bin/coalex include/coalex share/coalex share/doc/coalex \
		share/man/man1/coalex.1 share/bash-completion/completions/coalex
	cd '$(DESTDIR)$(LIBDIR)' && rm -f libcoalex.* pkgconfig/coalex.pc

dist: ## make the source tarball, in the build folder
	@mkdir -p $(BUILD)
	$(call files_of,$(RELEASED)) | tar -cz --null -T - --owner=0 --group=0 \
		--transform 's,^,coalex-$(VERSION)/,' -f $(BUILD)/coalex-$(VERSION).tar.gz

deb: all ## make a Debian package, in the build folder
	rm -rf $(BUILD)/deb
	umask 022 && $(MAKE) --no-print-directory install PREFIX=/usr \
		DESTDIR=$(abspath $(BUILD))/deb/debian/coalex \
		LIBDIR=/usr/lib/$$(dpkg-architecture -q DEB_HOST_MULTIARCH)
	scripts/make_deb.sh $(BUILD)/deb $(VERSION) $(BUILD)
