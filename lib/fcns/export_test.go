package fcns

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// InspectBudgets has p give inspect the memory budget of each call, when that call has ended.
func InspectBudgets(p *Processor, inspect func(*budget.Budget)) {
	p.afterCall = func(j *job.Job) { inspect(j.Memory) }
}
