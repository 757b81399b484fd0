//go:build linux

package integration

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

const slurmConf = `ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={port1}
SlurmdPort={port2}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={dir}/munge.sock
StateSaveLocation={dir}
SlurmdSpoolDir={dir}/spool
SlurmctldPidFile={dir}/slurmctld.pid
SlurmdPidFile={dir}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
NodeName={host} NodeAddr={address} CPUs=96
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
PartitionName=debug Nodes=ALL Default=YES State=UP
PartitionName=urgent Nodes=ALL PriorityTier=2 State=UP
PartitionName=short Nodes=ALL MaxTime=10 State=UP
`

// A slurmCluster is a real one-node Slurm on loopback that lasts as long as a test.
type slurmCluster struct {
	t   *testing.T
	env string // the variable that leads Slurm's programs to it

	dir, host, address, user string
	controller               *exec.Cmd
	controllerEnv            []string
	stops                    []func() // of the daemons, which must outlast the jobs
}

func startSlurm(t *testing.T, settings ...string) *slurmCluster {
	t.Helper()
	c := newSlurm(t, settings...)
	c.start()
	return c
}

// newSlurm configures a cluster, with further lines for slurm.conf, and starts only munge.
func newSlurm(t *testing.T, settings ...string) *slurmCluster {
	t.Helper()
	for _, program := range []string{"munged", "slurmctld", "slurmd", "sbatch"} {
		harness.NeedProgram(t, program)
	}
	// The daemons bind to whatever the host's name stands for.
	host, _ := os.Hostname()
	addresses, _ := net.DefaultResolver.LookupIP(t.Context(), "ip4", host)
	if len(addresses) == 0 || slices.ContainsFunc(addresses, func(ip net.IP) bool { return !ip.IsLoopback() }) {
		harness.Missing(t, "Slurm would listen beyond loopback, since the host name %s stands for %v", host, addresses)
	}
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	// The path of a socket must be short, and that of t.TempDir has the test's name.
	dir, err := os.MkdirTemp("", "leadline-slurm")
	if err != nil {
		t.Fatal(err)
	}
	c := &slurmCluster{
		t: t, env: "SLURM_CONF=" + filepath.Join(dir, "slurm.conf"),
		dir: dir, host: strings.Split(host, ".")[0], address: addresses[0].String(), user: me.Username,
	}
	t.Cleanup(func() {
		for _, stop := range slices.Backward(c.stops) {
			stop()
		}
		_ = os.RemoveAll(dir)
	})
	ports := unusedPorts(t, c.address, 2)
	c.write("slurm.conf", strings.NewReplacer("{port1}", ports[0], "{port2}", ports[1]).Replace(slurmConf)+strings.Join(settings, "\n")+"\n")
	c.write("munge.key", rand.Text()+rand.Text())
	c.daemon("munged", "--foreground", "--force", "--key-file="+dir+"/munge.key", "--socket="+dir+"/munge.sock",
		"--pid-file="+dir+"/munge.pid", "--seed-file="+dir+"/munge.seed")
	harness.Eventually(t, "munge", func() bool {
		_, err := os.Stat(dir + "/munge.sock")
		return err == nil
	})
	return c
}

func (c *slurmCluster) write(name, text string) {
	text = strings.NewReplacer("{host}", c.host, "{address}", c.address, "{user}", c.user, "{dir}", c.dir).Replace(text)
	if err := os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o600); err != nil {
		c.t.Fatal(err)
	}
}

func (c *slurmCluster) start() {
	t := c.t
	c.controller = c.daemon("slurmctld", "-D")
	c.daemon("slurmd", "-D")
	harness.Eventually(t, "the node to be idle", func() bool { return c.call("sinfo", "--noheader", "--format=%T") == "idle" })
	t.Cleanup(func() {
		c.call("scancel", "--user="+c.user)
		harness.Eventually(t, "the jobs to end", func() bool { return c.call("squeue", "--noheader") == "" })
	})
}

func unusedPorts(t *testing.T, address string, n int) (ports []string) {
	for range n {
		listener, err := net.Listen("tcp", address+":0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		ports = append(ports, fmt.Sprint(listener.Addr().(*net.TCPAddr).Port))
	}
	return ports
}

func (c *slurmCluster) daemon(program string, args ...string) *exec.Cmd {
	c.t.Helper()
	log, err := os.CreateTemp(c.dir, "log")
	if err != nil {
		c.t.Fatal(err)
	}
	cmd := exec.Command(harness.NeedProgram(c.t, program), args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = harness.Environ(c.env, "MYSQL_UNIX_PORT="+c.dir+"/mariadb.sock"), log, log
	if program == "slurmctld" {
		cmd.Env = append(cmd.Env, c.controllerEnv...)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // slurmctld has a helper process
	if err := cmd.Start(); err != nil {
		c.t.Fatal(err)
	}
	c.stops = append(c.stops, func() {
		if cmd.ProcessState == nil {
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
			_ = cmd.Wait()
		}
		_ = log.Close()
		if text, _ := os.ReadFile(log.Name()); c.t.Failed() {
			c.t.Logf("%s:\n%s", program, text[max(0, len(text)-1500):])
		}
	})
	return cmd
}

// call returns what one of Slurm's programs prints, its complaints included.
func (c *slurmCluster) call(program string, args ...string) string {
	cmd := exec.Command(program, args...)
	cmd.Env = harness.Environ(c.env)
	out, _ := cmd.CombinedOutput()
	return strings.TrimSpace(string(out))
}

// wrap puts a script in front of one of Slurm's programs, which it finds in $real.
func (w *workbench) wrap(program, script string) {
	w.t.Helper()
	text := fmt.Sprintf("#!/bin/sh\nreal=%s\n%s\n", harness.NeedProgram(w.t, program), script)
	if err := os.WriteFile(filepath.Join(w.dir, program), []byte(text), 0o777); err != nil {
		w.t.Fatal(err)
	}
	w.env = append(w.env, "PATH="+w.dir+":"+os.Getenv("PATH"))
}
