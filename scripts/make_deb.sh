#!/bin/bash
# Packs what `make deb` has installed in STAGE/debian/coalex.
# Usage: scripts/make_deb.sh STAGE VERSION OUTPUT_FOLDER
set -euo pipefail
umask 022
version=$2
output=$(realpath "$3")
cd "$1"
tree=debian/coalex
library=$(find $tree -name "libcoalex.so.$version")

strip --strip-unneeded $tree/usr/bin/coalex "$library"
strip --strip-debug "${library%.so.*}.a"
gzip -9n $tree/usr/share/man/man1/coalex.1

# dpkg-shlibdeps wants a source package around it.
printf 'Source: coalex\n\nPackage: coalex\nArchitecture: any\n' >debian/control
mkdir -p $tree/DEBIAN
libraries=$(dpkg-shlibdeps -O $tree/usr/bin/coalex "$library" | sed 's/^shlibs:Depends=//')

cat >$tree/DEBIAN/control <<END
Package: coalex
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEB_MAINTAINER:-Coalex project}
Installed-Size: $(du -sk $tree/usr | cut -f 1)
Depends: $libraries, openmpi-bin
Recommends: python3-h5py, python3-matplotlib, python3-yaml
Suggests: graphviz, hdf5-tools, pkg-config
Section: science
Priority: optional
Description: exact sampling of Markov chains
 Draws exact samples from the stationary distribution of a Markov chain, by
 coupling from the past, Fill's algorithm, FMMR and strong stationary duality,
 over MPI ranks and OpenMP threads. Holds the program, the library and its
 headers.
END
echo "libcoalex ${version%%.*} coalex (>= $version)" >$tree/DEBIAN/shlibs
echo 'activate-noawait ldconfig' >$tree/DEBIAN/triggers
(cd $tree && find usr -type f -print0 | sort -z | xargs -0 md5sum) >$tree/DEBIAN/md5sums
dpkg-deb --root-owner-group --build $tree "$output"
