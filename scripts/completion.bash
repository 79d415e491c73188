# Bash completion for coalex. Commands and options come from the program's own help.
# shellcheck shell=bash

_coalex() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$1" --help 2>/dev/null |
            sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')"
    elif [[ $word == -* ]]; then
        choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null |
            sed -n '/^Options:/,/^$/s/^  \(--[a-z-]*\).*/\1/p')
    elif [[ $previous == --method ]]; then
        choices='auto cftp cftp-all cftp-monotone cftp-envelope cftp-cluster fill fmmr ssd incremental'
    elif [[ $previous == --time && ${COMP_WORDS[1]} != submit ]]; then
        choices='discrete continuous'
    elif [[ $previous == --side ]]; then
        choices='upper lower'
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _coalex coalex
