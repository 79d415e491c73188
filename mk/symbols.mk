# markov/rational.c and formats/matrix/entries.c both define cx_entries_add.
$(BUILD)/obj/src/markov/%.o: EXTERNAL = -Dcx_entries_add=cx_markov_entries_add
