# The papers' tables. REPRODUCE gives options: see bench/reproduce.py --help.

.PHONY: reproduce

reproduce: ## measure the papers' tables, check them, and rewrite docs/reproduce.md
	@$(MAKE) --no-print-directory -j$(JOBS) $(BUILD)/coalex
	COALEX_BUILD=$(abspath $(BUILD)) $(PYTHON) bench/reproduce.py $(REPRODUCE)
