package fits

import "context"

func (c *Cache) WaitForFits() { c.fits.Wait() }

// TakeSlots leaves a study no slot to compute in.
func (c *Cache) TakeSlots(ctx context.Context, name string) error {
	return c.acquire(name).computing.Acquire(ctx, c.slotsPerStudy)
}

// Waiters counts the calls that wait for a fit of a study.
func (c *Cache) Waiters(name string) int {
	e := c.acquire(name)
	defer c.release(e)
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.fitting == nil {
		return 0
	}
	return e.fitting.waiters
}

func (c *Cache) Len() int { return len(c.entries) }

const MostStudies = maxCachedStudies
