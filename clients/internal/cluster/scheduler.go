package cluster

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Scheduler describes one kind of cluster.
type Scheduler struct {
	name  string // as in --scheduler and in the name of a run's task file
	title string // as in a sentence

	// Program submits an array, with these arguments. It is empty if only the user can say how.
	Program   string
	arguments func(request) []string
	onStdin   bool           // the script is the program's input, and not its last argument
	throttles bool           // it can limit how many of an array's tasks run at a time
	directive string         // begins a line of options in a script
	reserved  *regexp.Regexp // options that would take the array, or the wait for it, out of the driver's hands
	jobID     *regexp.Regexp // finds the job's id, and perhaps its cluster, in the reply

	// listed says that squeue tells the state of each task. Other tasks show it through the folder.
	listed bool
	// query asks about a job. Its answer matches gone, and not live, once the whole job has ended.
	query      []string
	gone, live *regexp.Regexp
	cancel     string
}

// A request is what an array needs of its scheduler.
type request struct {
	name, logs      string // of the job, and the folder for the scheduler's own output
	tasks, throttle int
	limit           time.Duration // 0 is none
	options         []string      // the user's, which come after the defaults and so win
}

// taskVariables may hold a task's number, from 1. PBS_ARRAYID is Torque's.
var taskVariables = []string{"LEADLINE_TASK", "SLURM_ARRAY_TASK_ID", "PBS_ARRAY_INDEX", "PBS_ARRAYID", "LSB_JOBINDEX", "SGE_TASK_ID"}

var slurm = &Scheduler{
	name: "slurm", title: "Slurm", Program: "sbatch", throttles: true, directive: "#SBATCH", listed: true, cancel: "scancel",
	// --array, --wrap, --wait and --test-only. sbatch takes any start of a long option that fits no other.
	reserved: regexp.MustCompile(`^(-a|-[HOQsv]*W[HOQsv]*$|--(ar[a-z]*|wr[a-z]*|wait|te[a-z-]*)(=|$))`),
	jobID:    regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`),
	arguments: func(r request) []string {
		return slices.Concat(
			[]string{"--job-name=" + r.name, "--output=" + filepath.Join(strings.ReplaceAll(r.logs, "%", "%%"), "%A_%a.log")},
			when(r.limit > 0, "--time="+minutes(r.limit)),
			r.options,
			[]string{"--parsable", fmt.Sprintf("--array=0-%d%s", r.tasks-1, r.percentThrottle())},
		)
	},
}

// ownSbatch is Slurm through the user's own line, whose jobs may have any shape in the queue.
var ownSbatch = &Scheduler{
	name: "sbatch", title: "Slurm", directive: slurm.directive, reserved: slurm.reserved, cancel: slurm.cancel,
	jobID: regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)\s*$`),
	query: []string{"squeue", "--noheader", "--jobs"}, gone: regexp.MustCompile(`^$|Invalid job id`),
}

// pbs is OpenPBS and PBS Professional. Only their later versions can throttle an array.
var pbs = &Scheduler{
	name: "pbs", title: "PBS", Program: "qsub", directive: "#PBS", cancel: "qdel",
	reserved: regexp.MustCompile(`^-[JtIz]|^(-W)?block=`),
	jobID:    regexp.MustCompile(`(?m)^(\d+(?:\[\])?(?:\.\S+)?)\s*$`),
	query:    []string{"qstat"}, gone: regexp.MustCompile(`Unknown Job Id|Job has finished`),
	arguments: func(r request) []string {
		return slices.Concat(
			[]string{"-N", plainName(r.name), "-S", "/bin/sh", "-V", "-j", "oe", "-o", r.log("")},
			when(r.limit > 0, "-l", "walltime="+clockTime(r.limit)),
			r.options,
			// An array needs two tasks, and must be rerunnable.
			when(r.tasks > 1, "-r", "y", "-J", "1-"+strconv.Itoa(r.tasks)),
		)
	},
}

var lsf = &Scheduler{
	name: "lsf", title: "LSF", Program: "bsub", onStdin: true, throttles: true, directive: "#BSUB", cancel: "bkill",
	reserved: regexp.MustCompile(`^-(J$|J[^d]|I|K$)`),
	jobID:    regexp.MustCompile(`Job <(\d+)>`),
	query:    []string{"bjobs"}, gone: regexp.MustCompile(`is not found|\s(DONE|EXIT)\s`),
	live: regexp.MustCompile(`\s(PEND|PROV|WAIT|RUN|[PUS]SUSP|UNKWN|ZOMBI)\s`),
	arguments: func(r request) []string {
		return slices.Concat(
			[]string{"-J", fmt.Sprintf("%s[1-%d]%s", plainName(r.name), r.tasks, r.percentThrottle()), "-o", r.log("%J_%I.log")},
			when(r.limit > 0, "-W", minutes(r.limit)),
			r.options,
		)
	},
}

var sge = &Scheduler{
	name: "sge", title: "Grid Engine", Program: "qsub", throttles: true, directive: "#$", cancel: "qdel",
	reserved: regexp.MustCompile(`^-(t|sync|verify|clear)$`),
	jobID:    regexp.MustCompile(`(?m)^(?:Your job(?:-array)? )?(\d+)(?:\.\d+-\d+:\d+)?(?: \(.*)?$`),
	query:    []string{"qstat", "-j"}, gone: regexp.MustCompile(`jobs do not exist`),
	arguments: func(r request) []string {
		return slices.Concat(
			[]string{"-N", plainName(r.name), "-S", "/bin/sh", "-V", "-cwd", "-j", "y", "-o", r.log("")},
			when(r.limit > 0, "-l", "h_rt="+clockTime(r.limit)),
			when(r.throttle > 0, "-tc", strconv.Itoa(r.throttle)),
			r.options,
			[]string{"-t", "1-" + strconv.Itoa(r.tasks)},
		)
	},
}

// anyScheduler is whatever the user's line submits to.
var anyScheduler = &Scheduler{name: "submit", title: "the scheduler"}

var (
	// named are those that a user can name.
	named      = []*Scheduler{slurm, pbs, lsf, sge}
	schedulers = append([]*Scheduler{ownSbatch, anyScheduler}, named...)
)

// Choose returns the scheduler of a name, which may be empty if the user has a line that submits.
func Choose(name string, ownLine bool) (*Scheduler, error) {
	switch i := slices.IndexFunc(named, func(s *Scheduler) bool { return s.name == strings.ToLower(name) }); {
	case name == "" && ownLine:
		return anyScheduler, nil
	case i < 0:
		return nil, fmt.Errorf("--scheduler is %q; it must be slurm, pbs, lsf or sge. For any other, use --submit", name)
	case named[i] == slurm && ownLine:
		return ownSbatch, nil
	default:
		return named[i], nil
	}
}

func when(condition bool, arguments ...string) []string {
	if !condition {
		return nil
	}
	return arguments
}

func minutes(d time.Duration) string { return fmt.Sprintf("%.0f", math.Ceil(d.Minutes())) }

func clockTime(d time.Duration) string {
	seconds := int(math.Ceil(d.Seconds()))
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

func (r request) percentThrottle() string {
	if r.throttle == 0 {
		return ""
	}
	return "%" + strconv.Itoa(r.throttle)
}

var (
	notInName = regexp.MustCompile(`[^\w.-]`)
	// plainPath has nothing that a shell would read, or a scheduler take for a host, a list or a variable.
	plainPath = regexp.MustCompile(`^[\w./-]+$`)
)

func plainName(name string) string { return notInName.ReplaceAllString(name, "_") }

// log returns the path for the scheduler's own output. Without a name it is the folder, in which
// the scheduler names the files. The command's output does not go there, so it can be done without.
func (r request) log(name string) string {
	if !plainPath.MatchString(r.logs) {
		return os.DevNull
	}
	return r.logs + "/" + name
}
