# shellcheck shell=sh disable=SC2034,SC2154
# The part of a job's script that is the same for every array. The driver sets ll_task_file and
# ll_beat before it, and after it calls ll_run for each of the task's runs.

ll_idle='' ll_stop='' ll_woken='' ll_beats=0 ll_status=0

# While a command runs, $! is its process. No variable could be set early enough for every signal.
ll_busy() { [ "$!" != "$ll_idle" ]; }

# A task that is told to stop writes no exit code, even if its command takes the signal well.
ll_on_stop() {
	ll_stop=$1 ll_woken=1
	ll_busy || exit 143
	echo "$1" >"$LEADLINE_RUN_DIR/stopped"
	kill -s TERM "$!" 2>/dev/null
}

# A warning is meant for the command. One that has no handler for it would die, so it is spared.
ll_on_warning() {
	ll_woken=1
	ll_busy || return 0
	ll_caught=$(sed -n 's/^SigCgt:.*\(....\)$/\1/p' "/proc/$!/status" 2>/dev/null)
	[ $((0x${ll_caught:-ffff} >> ($2 - 1) & 1)) = 0 ] || kill -s "$1" "$!" 2>/dev/null
}

ll_on_beat() {
	ll_woken=1 ll_beats=$((ll_beats + 1))
	! ll_busy || echo "$ll_beats" >"$LEADLINE_RUN_DIR/alive"
}

trap 'll_on_stop TERM' TERM
trap 'll_on_stop INT' INT
trap 'll_on_stop HUP' HUP
trap 'll_on_stop XCPU' XCPU
trap 'll_on_warning USR1 10' USR1
if [ -n "${SLURM_JOB_ID-}" ]; then
	trap 'll_on_warning USR2 12' USR2
else
	trap 'll_on_stop USR2' USR2 # LSF and Grid Engine send it before they kill a job.
fi

# The clock only wakes this shell, which writes the sign of life itself. So the signs end with it.
if [ "$ll_beat" -gt 0 ]; then
	trap ll_on_beat URG
	(
		trap '' USR1 USR2
		trap 'kill $!; exit' TERM
		while sleep "$ll_beat" & wait $!; do kill -s URG $$ || exit; done
	) </dev/null >/dev/null 2>&1 &
	ll_clock=$! ll_idle=$!
	trap 'kill "$ll_clock" 2>/dev/null' EXIT
fi

ll_run() {
	ll_dir=$LEADLINE_RUN_DIR
	[ -z "$ll_stop" ] || exit 143
	# Of two starts of one task, only the first to make this folder does the run. Slurm ends a task
	# before it requeues it, so there the next start may begin again, unless the run has worked.
	[ "$(tail -n 1 "$ll_dir/exit" 2>/dev/null)" != 0 ] || return 0
	mkdir "$ll_dir/claim${SLURM_RESTART_COUNT-}" || return 0
	true >"$ll_dir/started"
	# A run that the driver has given up is left out, since its cell may have gone to another.
	[ -e "$ll_dir/$ll_task_file" ] || return 0
	rm -f "$LEADLINE_METRICS_FILE" "$ll_dir/exit" "$ll_dir/stopped"
	(cd "${ll_folder:-.}" && exec "$@") </dev/null >"$ll_dir/stdout.log" 2>"$ll_dir/stderr.log" &
	while
		ll_woken=''
		wait "$!"
		ll_code=$?
		[ "$ll_code" -gt 128 ] && [ -n "$ll_woken" ]
	do :; done
	ll_idle=$!
	[ -z "$ll_stop" ] || exit 143
	# The sums let the driver tell when the output has reached its machine whole.
	(
		cd "$ll_dir" && cksum stdout.log "${LEADLINE_METRICS_FILE##*/}" 2>/dev/null
		echo "$ll_code"
	) >"$ll_dir/exit"
	[ "$ll_code" = 0 ] || ll_status=$ll_code
}
