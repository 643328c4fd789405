# Run a job in the workflow's warm server if there is one, and otherwise here.
# Usage: set -- PYTHON SCRIPT JOB; . launch.sh
# It uses only the shell's builtins, since a Python would take longer to start than many jobs do.

run_here() {
  printf %s "$3" | "$1" -P "$2"
  exit
}

[ -n "${BASH_VERSION-}" ] && [ -w "${LIFETEST_SERVER-}" ] || run_here "$@"

trap 'echo Interrupted. >>/dev/stdout; exit 130' INT
# The server opens these through /proc: 2 is the log, 4 holds the request, and 5 takes the replies.
# Until it has, 6 keeps 5 from ending.
exec 4< <(printf '%s\0%s' "$2" "$3") 6<> <(:) 5</dev/fd/6
echo $$ >"$LIFETEST_SERVER"
until read -r -t 1 -u 5 status; do
  [ -w "$LIFETEST_SERVER" ] || run_here "$@"
done
exec 6>&-

# The first reply is an empty line, unless a timeout swallowed it.
[ -n "$status" ] || read -r -u 5 status && exit "$status"
echo "Error: the job was killed, perhaps for lack of memory. Run again with fewer cores." >>/dev/stdout
exit 1
