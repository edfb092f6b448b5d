package fcns

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// InspectBudgets arranges for inspect to be called with the memory budget of each call that has ended.
func InspectBudgets(p *Processor, inspect func(*budget.Budget)) {
	p.afterCall = func(j *job.Job) { inspect(j.Memory) }
}
