#!/bin/bash
# Prints the manual page, made from the program's help so that the two cannot differ.
# Usage: scripts/man_page.sh PROGRAM DOCDIR
set -euo pipefail
program=$1

# Help text as roff: a line that ends in a colon is a heading, and indented lines keep their form.
roff() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/^[.']/\\\\\\&&/" | awk -v heading="$1" '
        /^  / { if (!verbatim) print ".nf"; verbatim = 1; print; next }
        verbatim { print ".fi"; verbatim = 0 }
        /^[A-Z][a-z ]*:$/ { sub(/:$/, ""); print heading " " $0; next }
        /^$/ { print ".PP"; next }
        { print }
        END { if (verbatim) print ".fi" }' |
        awk '$0 == ".PP" { gap = 1; next } gap && !/^\.S[HS]/ { print ".PP" } { gap = 0; print }'
}

cat <<END
.TH COALEX 1 "" "$("$program" --version | head -n 1)" "User Commands"
.SH NAME
coalex \\- exact samples from the stationary distribution of a Markov chain
.SH DESCRIPTION
END
"$program" --help | roff .SS
for command in $("$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
    echo ".SH COALEX ${command^^}"
    "$program" "$command" --help | roff .SS
done
roff .SH <<END
Environment:
  COALEX_ISA       avx512, avx2 or portable: the kernels to use
  COALEX_PYTHON    the Python that runs coalex plot
  OMP_NUM_THREADS  threads, unless --threads is given
See also:
The manual, in $2.
END
