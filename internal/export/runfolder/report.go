package runfolder

import (
	"bufio"
	"cmp"
	"io"

	"github.com/gllcds/gllcds/internal/export/report"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const reportFile = "report.html"

func saveReport(dir *folder) trace.Observer {
	page := report.New(dir.scenario)
	dir.finishers = append(dir.finishers, func(r *sim.Result) {
		dir.save(reportFile, func(w io.Writer) error {
			buffered := bufio.NewWriter(w)
			return cmp.Or(page.Write(buffered, r), buffered.Flush())
		})
	})
	return page.Observer()
}
