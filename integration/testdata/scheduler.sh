#!/bin/sh
# Stands in for PBS (qsub, qstat, qdel) and LSF (bsub, bjobs, bkill), by the name under which it is
# called. It follows OpenPBS's qsub(1B) and qdel(1B) and LSF's command reference, and refuses every
# option that it does not know. Its files are in the folder that it is called from:
#
#   held     while this exists, no task starts
#   largest  holds the most tasks of an array, if there is a limit
#   calls    gets a line for each call
set -eu
spool=$(dirname "$0") program=$(basename "$0")
echo "$program $*" >>"$spool/calls"

refuse() {
	echo "$1" >&2
	exit "$2"
}

new_job() {
	job=1
	until mkdir "$spool/$job" 2>/dev/null; do job=$((job + 1)); done
	cat >"$spool/$job/script" # Both run a copy of the script.
}

too_large() { [ -f "$spool/largest" ] && [ "$1" -gt "$(cat "$spool/largest")" ]; }

# start INDEX LOG COMMAND... runs a task in a session of its own. Its file holds the session's id.
start() {
	task=$spool/$job/$1.task log=$2
	shift 2
	: >"$task"
	(
		while [ -f "$spool/held" ] && [ -f "$task" ]; do sleep 0.1; done
		[ -f "$task" ] || exit 0
		# A shell's background jobs ignore SIGINT, and a scheduler's tasks do not.
		setsid env --default-signal "$@" >"$log" 2>&1 &
		echo $! >"$task"
		wait $! || true
		rm -f "$task"
	) </dev/null >/dev/null 2>&1 &
}

# end ID SIGNAL... ends a job, or one task of it: 7, 7[].head, 7[2] or 7[2].head.
end() {
	index=$(echo "$1" | sed -n 's/.*\[\([0-9]*\)\].*/\1/p')
	for task in "$spool/${1%%[.[]*}"/*.task; do
		[ -z "$index" ] || [ "${task##*/}" = "$index.task" ] || continue
		session=$(cat "$task" 2>/dev/null) || continue
		rm -f "$task"
		for signal in $2; do [ -z "$session" ] || kill -s "$signal" -- "-$session" 2>/dev/null || true; done
	done
}

is_queued() { ls "$spool/${1%%[.[]*}"/*.task >/dev/null 2>&1; }

case $program in
qsub)
	range='' rerun=y shell=false out=$PWD/ clear=-i # The login shell may be any, such as csh.
	while getopts J:N:S:Vj:l:o:q:r: option; do
		case $option in
		J) range=$OPTARG ;;
		N) echo "$OPTARG" | grep -qx '[A-Za-z0-9+._-]\{1,236\}' || refuse 'qsub: illegal -N value' 2 ;;
		S) shell=$OPTARG ;;
		V) clear='' ;;
		j) [ "$OPTARG" = oe ] || refuse 'qsub: illegal -j value' 2 ;;
		l) echo "$OPTARG" | grep -qx 'walltime=[0-9]*:[0-5][0-9]:[0-5][0-9]\|select=.*' || refuse 'qsub: Illegal attribute or resource value' 2 ;;
		o) out=$OPTARG ;;
		q) [ "$OPTARG" = workq ] || refuse 'qsub: Unknown queue' 170 ;;
		r) rerun=$OPTARG ;;
		*) refuse 'usage: qsub [options] [script]' 2 ;;
		esac
	done
	shift $((OPTIND - 1))
	[ $# = 1 ] || refuse 'usage: qsub [options] [script]' 2
	first=${range%-*} last=${range#*-}
	if [ -n "$range" ]; then
		[ "$first" -lt "$last" ] || refuse 'qsub: illegal -J value' 2
		[ "$rerun" = y ] || refuse 'qsub: cannot submit non-rerunable Array Job' 2
		! too_large $((last - first + 1)) || refuse 'qsub: Array job exceeds server or queue size limit' 166
	fi
	new_job <"$1"
	for index in $(seq "${first:-1}" "${last:-1}"); do
		id="$job${range:+[$index]}.head"
		[ -d "$out" ] && log=$out/$id.OU || log=$out
		# A job starts in the user's home, for which / stands.
		start "$index" "$log" env $clear --chdir=/ PATH="$PATH" PBS_O_WORKDIR="$PWD" PBS_JOBID="$id" ${range:+PBS_ARRAY_INDEX=$index} "$shell" "$spool/$job/script"
	done
	echo "$job${range:+[]}.head"
	;;
qstat)
	is_queued "$1" || refuse "qstat: Unknown Job Id $1" 153
	echo "$1 leadline me 0 B workq"
	;;
qdel) for id; do end "$id" TERM; done ;;
bsub)
	name='' out=''
	while getopts J:W:o:q: option; do
		case $option in
		J) name=$OPTARG ;;
		W) echo "$OPTARG" | grep -qx '\([0-9]*:\)\?[0-9][0-9]*' || refuse 'Bad RUNLIMIT specification. Job not submitted.' 255 ;;
		o) out=$OPTARG ;;
		q) [ "$OPTARG" = workq ] || refuse "$OPTARG: No such queue. Job not submitted." 255 ;;
		*) refuse 'Usage: bsub [options] command [arguments]' 255 ;;
		esac
	done
	[ $# -lt "$OPTIND" ] || refuse 'This stand-in takes only a script on its input, where #BSUB lines are read.' 255
	[ -n "$out" ] || refuse 'Without -o, each task would send its output by mail.' 255
	last=$(echo "$name" | sed -n 's/^[A-Za-z0-9._-]*\[1-\([0-9]*\)\]\(%[1-9][0-9]*\)\?$/\1/p')
	[ -n "$last" ] || refuse 'Bad job name. Job not submitted.' 255
	! too_large "$last" || refuse 'Job array index too large. Job not submitted.' 255
	new_job
	for index in $(seq "$last"); do
		start "$index" "$(echo "$out" | sed "s/%J/$job/; s/%I/$index/")" LSB_JOBID="$job" LSB_JOBINDEX="$index" sh "$spool/$job/script"
	done
	echo "Job <$job> is submitted to default queue <workq>."
	;;
bjobs)
	is_queued "$1" && state=PEND || state=EXIT
	printf 'JOBID USER STAT QUEUE\n%s me DONE workq\n%s me %s workq\n' "$1" "$1" "$state"
	;;
bkill) for id; do end "$id" 'INT TERM'; done ;;
esac
