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
NodeName={host} NodeAddr={address} CPUs=32
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
PartitionName=debug Nodes=ALL Default=YES State=UP
PartitionName=urgent Nodes=ALL PriorityTier=2 State=UP
`

// A slurmCluster is a real one-node Slurm on loopback that lasts as long as a test.
type slurmCluster struct {
	t   *testing.T
	env string // the variable that leads Slurm's programs to it
}

func startSlurm(t *testing.T) slurmCluster {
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
	dir, address := t.TempDir(), addresses[0].String()
	ports := unusedPorts(t, address, 2)
	conf := strings.NewReplacer("{host}", strings.Split(host, ".")[0], "{address}", address, "{user}", me.Username, "{dir}", dir,
		"{port1}", ports[0], "{port2}", ports[1]).Replace(slurmConf)
	for name, text := range map[string]string{"slurm.conf": conf, "munge.key": rand.Text() + rand.Text()} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}

	c := slurmCluster{t: t, env: "SLURM_CONF=" + filepath.Join(dir, "slurm.conf")}
	c.daemon("munged", "--foreground", "--force", "--key-file="+dir+"/munge.key", "--socket="+dir+"/munge.sock",
		"--pid-file="+dir+"/munge.pid", "--seed-file="+dir+"/munge.seed")
	harness.Eventually(t, "munge", func() bool {
		_, err := os.Stat(dir + "/munge.sock")
		return err == nil
	})
	c.daemon("slurmctld", "-D")
	c.daemon("slurmd", "-D")
	harness.Eventually(t, "the node to be idle", func() bool { return c.call("sinfo", "--noheader", "--format=%T") == "idle" })
	t.Cleanup(func() {
		c.call("scancel", "--partition=debug")
		harness.Eventually(t, "the jobs to end", func() bool { return c.call("squeue", "--noheader") == "" })
	})
	return c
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

func (c slurmCluster) daemon(program string, args ...string) {
	c.t.Helper()
	log, err := os.Create(filepath.Join(c.t.TempDir(), "log"))
	if err != nil {
		c.t.Fatal(err)
	}
	cmd := exec.Command(harness.NeedProgram(c.t, program), args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = harness.Environ(c.env), log, log
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // slurmctld has a helper process
	if err := cmd.Start(); err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Wait()
		_ = log.Close()
		if text, _ := os.ReadFile(log.Name()); c.t.Failed() {
			c.t.Logf("%s:\n%s", program, text[max(0, len(text)-1500):])
		}
	})
}

// call returns what one of Slurm's programs prints, its complaints included.
func (c slurmCluster) call(program string, args ...string) string {
	cmd := exec.Command(program, args...)
	cmd.Env = harness.Environ(c.env)
	out, _ := cmd.CombinedOutput()
	return strings.TrimSpace(string(out))
}
