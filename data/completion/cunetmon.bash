# bash completion for cunetmon. The program itself says what can stand at the cursor.
# shellcheck shell=bash

_cunetmon() {
    local line=${COMP_LINE:0:COMP_POINT} words word head name files=
    # COMP_WORDS is cut at each : and =, so the line is cut again. The x keeps an empty last word.
    # shellcheck disable=SC2162 # a backslash keeps a space in its word
    read -a words <<<"${line}x"
    word=${words[-1]%x}
    word=${word#[\"\']}
    # Bash replaces only $2, the part of the word after the last such character.
    head=${word%"$2"}

    COMPREPLY=()
    while IFS=$'\t' read -r name _; do
        if [[ $name == :files ]]; then
            files=yes
        else
            COMPREPLY+=("${name#"$head"}")
        fi
    done < <("${1/#\~\//$HOME/}" --complete "${words[@]:1:${#words[@]}-2}" "$word" 2>/dev/null)

    if [[ $files && ${#COMPREPLY[@]} == 0 ]]; then
        compopt -o default
    elif [[ $files ]]; then
        compopt -o filenames
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
    fi
    if [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *: ]]; then
        compopt -o nospace +o filenames
    elif [[ ${#COMPREPLY[@]} -gt 0 && ${COMPREPLY[0]} == *:* && ${COMPREPLY[-1]} == *:* ]]; then
        compopt +o filenames # which would put a backslash before the colon
    fi
}

complete -F _cunetmon cunetmon
