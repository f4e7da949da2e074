# shellcheck shell=bash
# Completion for forestl. Subcommands and flags come from --help, so they are never out of date.
_forestl() {
  local program=$1 word=$2 previous=$3 choices
  if ((COMP_CWORD == 1)) && [[ $word != -* ]]; then
    # Newer releases of CLI11 write the heading in capitals.
    choices=$("$program" --help 2>/dev/null | sed -n '/^Subcommands:/I,/^$/s/^  \([a-z]\+\) .*/\1/p')
  elif [[ $previous == --engine ]]; then
    choices="jit interp"
  elif [[ $previous == --dump ]]; then
    choices="syntax typed ir lowered llvm"
  elif [[ $word == -* ]]; then
    local subcommand=()
    ((COMP_CWORD == 1)) || subcommand=("${COMP_WORDS[1]}")
    choices=$("$program" "${subcommand[@]}" --help 2>/dev/null | grep -oE -- '--[a-z][a-z-]*' | sort -u)
  fi
  mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
}
complete -o default -F _forestl forestl
