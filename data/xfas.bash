# Bash completion for xfas. Commands, options, cases and keys come from the program itself.
# shellcheck shell=bash

_xfas_words() {
    local program=$1 command=${COMP_WORDS[1]} current=$2
    if ((COMP_CWORD == 1)); then
        "$program" --help | awk '/^  xfas / {print $2}'
    elif [[ $3 == --precision ]]; then
        echo double single
    elif [[ $3 == --device ]]; then
        echo gpu cpu reference
    elif [[ $3 == -o || $3 == --output || $3 == = ]]; then
        return
    elif [[ $current == -* ]]; then
        "$program" "$command" --help | awk '/^  --/ {print $1}'
    elif [[ $command == keys ]]; then
        "$program" keys | awk '/^model = / {print $3}'
    elif [[ $command == verify || $command == bench ]]; then
        "$program" "$command" --help | sed -n 's/^The [a-z]* are: \(.*\)\.$/\1/p' | tr -d ,
    elif ((COMP_CWORD > 2)) && [[ $command == run || $command == solve || $command == properties ]]; then
        "$program" keys | awk '/^  / {print $1 "="}' | sort -u
    elif [[ $command == run || $command == cases ]]; then
        "$program" cases | awk '{print $1}'
        [[ $command == cases ]] || compgen -o plusdirs -f -X '!*.ini' -- "$current" | grep -v ' '
    fi
}

_xfas() {
    local word
    COMPREPLY=()
    for word in $(_xfas_words "$@" 2>/dev/null); do
        [[ $word != "$2"* ]] || COMPREPLY+=("$word")
    done
    if [[ ${COMPREPLY[0]-} == *= ]]; then
        compopt -o nospace 2>/dev/null || true
    elif [[ -d ${COMPREPLY[0]-} ]]; then
        compopt -o filenames 2>/dev/null || true
    fi
}

complete -o default -F _xfas xfas
