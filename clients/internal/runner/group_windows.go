package runner

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// A group is a command and all that it starts. Its value is the handle of their job object, which
// also holds on to a process whose parent has ended.
type group windows.Handle

// StartDetached starts a program that neither Ctrl-C nor the end of this process stops.
func StartDetached(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	return cmd.Start()
}

func (c Command) prepare(filled []string) *exec.Cmd {
	cmd := exec.Command(filled[0], filled[1:]...)
	cmd.SysProcAttr = &syscall.SysProcAttr{}
	// A name without an extension may stand for a batch file too.
	if program, err := exec.LookPath(filled[0]); err == nil && isBatchFile(program) {
		cmd = exec.Command(cmp.Or(os.Getenv("ComSpec"), "cmd.exe"))
		cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: "cmd.exe " + c.batchLine(program, filled)}
	}
	return cmd
}

// startGroup starts a command from prepare.
func startGroup(cmd *exec.Cmd) (group, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return 0, err
	}
	// Ctrl-C does not reach a new process group. The command is held still until it is in the job,
	// or its first children could be left out.
	cmd.SysProcAttr.CreationFlags = windows.CREATE_NEW_PROCESS_GROUP | windows.CREATE_SUSPENDED
	g := group(job)
	if err = g.setLimits(windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE); err == nil {
		err = cmd.Start()
	}
	if err == nil {
		if err = g.admit(uint32(cmd.Process.Pid)); err != nil {
			_ = cmd.Process.Kill() // it has not begun, so the first error is all there is to tell
			_ = cmd.Wait()
		}
	}
	if err != nil {
		return 0, errors.Join(err, windows.CloseHandle(job))
	}
	return g, nil
}

func (g group) setLimits(flags uint32) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = flags
	// The call takes an address as a number, so the limits must not move meanwhile.
	var pinner runtime.Pinner
	pinner.Pin(&limits)
	defer pinner.Unpin()
	_, err := windows.SetInformationJobObject(windows.Handle(g), windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	return err
}

// admit puts a suspended process in the job, and lets it run.
func (g group) admit(pid uint32) error {
	process, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, pid)
	if err != nil {
		return err
	}
	defer windows.CloseHandle(process)
	if err := windows.AssignProcessToJobObject(windows.Handle(g), process); err != nil {
		return err
	}
	return resume(pid)
}

// resume looks up a process's threads, since os/exec does not keep the handle of the first.
func resume(pid uint32) error {
	snapshot, err := windows.CreateToolhelp32Snapshot(windows.TH32CS_SNAPTHREAD, 0)
	if err != nil {
		return err
	}
	defer windows.CloseHandle(snapshot)
	entry := windows.ThreadEntry32{Size: uint32(unsafe.Sizeof(windows.ThreadEntry32{}))}
	resumed := false
	for err = windows.Thread32First(snapshot, &entry); err == nil; err = windows.Thread32Next(snapshot, &entry) {
		if entry.OwnerProcessID != pid {
			continue
		}
		// A virus scanner may have added a thread of its own, which may be gone by now.
		if thread, err := windows.OpenThread(windows.THREAD_SUSPEND_RESUME, false, entry.ThreadID); err == nil {
			suspensions, err := windows.ResumeThread(thread)
			resumed = resumed || err == nil && suspensions > 0
			_ = windows.CloseHandle(thread)
		}
	}
	if !resumed {
		return errors.New("its process could not be resumed")
	}
	return nil
}

// terminate is kill, because Windows has no way to ask a console program to end.
func (g group) terminate() (kill func()) {
	g.kill()
	return g.kill
}

// Ending a job fails only if its handle is wrong.
func (g group) kill() { _ = windows.TerminateJobObject(windows.Handle(g), 1) }

// release lets go of the job. What the command left running goes on, as on other systems.
func (g group) release() {
	_ = g.setLimits(0)
	_ = windows.CloseHandle(windows.Handle(g))
}

// exitCode gives a command that ended with its console the code of one that was interrupted.
func exitCode(state *os.ProcessState) int {
	if windows.NTStatus(state.ExitCode()) == windows.STATUS_CONTROL_C_EXIT {
		return signalBase + int(syscall.SIGINT)
	}
	return state.ExitCode()
}
