package store

import "syscall"

// bootID differs for each start of each machine. Unlike a Mac's name, it outlasts a change of network.
func bootID() string {
	id, _ := syscall.Sysctl("kern.bootsessionuuid")
	return id
}
