package script

// These tests take the commands and settings out of docs/recipes.md and docs/records.md, and run them on
// testdata/recipes.txtar.

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/tool"
)

const recipes, recordJobs = "docs/recipes.md", "docs/records.md"

// blocks returns the fenced blocks in one language that follow a heading of the recipes, up to the next heading.
func blocks(t *testing.T, heading, language string) []string {
	return blocksIn(t, recipes, heading, language)
}

func blocksIn(t *testing.T, name, heading, language string) (all []string) {
	_, rest, _ := strings.Cut(projectFile(t, name), "# "+heading+"\n")
	body, _, _ := strings.Cut(rest, "\n##")
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```$").FindAllStringSubmatch(body, -1) {
		all = append(all, match[1])
	}
	if len(all) == 0 {
		t.Fatalf("%s has no %s under %q", name, language, heading)
	}
	return all
}

// only returns the group of a pattern that must match once.
func only(t *testing.T, pattern, text string) string {
	t.Helper()
	found := captures(pattern, text)
	if len(found) != 1 {
		t.Fatalf("%d matches of %s in\n%s", len(found), pattern, text)
	}
	return found[0]
}

// follow runs the transcripts under a heading.
func (w workspace) follow(heading string) {
	for _, block := range blocks(w.T, heading, "console") {
		w.replay(block)
	}
}

func (w workspace) replay(transcript string) {
	script, shown := splitTranscript(transcript)
	if got, _ := w.run(0, "exec 2>&1\n"+script); !matchesShown(got, shown) {
		w.Errorf("%sprints\n%s\nbut the page shows\n%s", script, got, shown)
	}
}

func TestRecipeForDelivery(t *testing.T) {
	w := newWorkspace(t)
	delivery := os.DirFS(filepath.Join(w.dir, "delivery"))
	var zipped, tarred bytes.Buffer
	compressed := gzip.NewWriter(&tarred)
	for _, archive := range []interface {
		AddFS(fs.FS) error
		Close() error
	}{zip.NewWriter(&zipped), tar.NewWriter(compressed)} {
		must(t, archive.AddFS(delivery))
		must(t, archive.Close())
	}
	must(t, compressed.Close())
	w.write("delivery.zip", zipped.String())
	w.write("delivery.tar.gz", tarred.String())
	w.follow("A delivery")
}

// The transcripts of a job run in one shell, since a later one may need a variable that an earlier one has set.
func TestJobsOnRecords(t *testing.T) {
	for _, heading := range []string{"PubMed", "DBLP", "Wikipedia", "A bank file"} {
		t.Run(heading, func(t *testing.T) {
			w := newWorkspace(t)
			w.run(0, "gzip pubmed.xml dblp.xml")
			w.replay(strings.Join(blocksIn(t, recordJobs, heading, "console"), ""))
		})
	}
}

func TestRecipeForDocsRepository(t *testing.T) { newWorkspace(t).follow("A docs repository") }

func module(t *testing.T) string { return only(t, `^module (.*)`, projectFile(t, "go.mod")) }

// job returns the command of a CI job, after checking that the job installs it from this module.
func job(t *testing.T, yaml string) string {
	command := only(t, `^ +- (?:run: )?(xmlvalid .*)`, yaml)
	folder := only(t, `^ +- (?:run: )?go install `+regexp.QuoteMeta(module(t))+`/(.*/xmlvalid)@latest$`, yaml)
	projectFile(t, folder+"/main.go")
	return command
}

func (w workspace) mendBook() { w.replace("docs/usage.xml", `"instal"`, `"install"`) }

func TestRecipeForGitHub(t *testing.T) {
	w := newWorkspace(t)
	command := job(t, blocks(t, "GitHub Actions", "yaml")[0])
	out, _ := w.run(1, command)
	if got := only(t, `^::error (.*?)::`, out); got != "file=docs/usage.xml,line=4,col=13,title=id-unknown" {
		t.Errorf("got %s", out)
	}
	w.mendBook()
	w.run(0, command)
	w.run(2, "rm docs/*.xml; "+command)
}

func TestRecipeForGitLab(t *testing.T) {
	w := newWorkspace(t)
	yaml := blocks(t, "GitLab CI", "yaml")[0]
	if image := only(t, `image: golang:(.*)`, yaml); !strings.Contains(projectFile(t, "go.mod"), "\ngo "+image+".") {
		t.Errorf("go.mod does not ask for Go %s", image)
	}
	expect := func(status int, file string) {
		t.Helper()
		_, log := w.run(status, job(t, yaml))
		var report []struct{ Location struct{ Path string } }
		must(t, json.Unmarshal([]byte(w.read(only(t, `codequality: (.*)`, yaml))), &report))
		if len(report) != min(status, 1) || status != 0 && (report[0].Location.Path != file || !strings.HasPrefix(log, file)) {
			t.Errorf("want one finding in %q, got the report %v and the log %q", file, report, log)
		}
	}
	expect(1, "docs/usage.xml")
	w.mendBook()
	expect(0, "")
	w.write("docs/new.xml", `<!DOCTYPE book SYSTEM "absent.dtd"><book/>`)
	expect(2, "docs/new.xml")
}

// hooks reads a YAML list of flat maps by their ids.
func hooks(yaml string) map[string]map[string]string {
	all := map[string]map[string]string{}
	for _, item := range strings.Split(yaml, "- id: ")[1:] {
		id, _, _ := strings.Cut(item, "\n")
		all[id] = map[string]string{}
		for _, pair := range captures(`^ +(\w+): (.*)`, item) {
			key, value, _ := strings.Cut(pair, " ")
			all[id][key] = value
		}
	}
	return all
}

// This makes each command line as pre-commit does. The real program would build all commands anew.
func TestRecipeForPreCommit(t *testing.T) {
	w := newWorkspace(t)
	yaml := blocks(t, "pre-commit", "yaml")[0]
	if repo := only(t, `repo: https://(.*)`, yaml); repo != module(t) {
		t.Errorf("the hooks are not in %s", repo)
	}
	shipped, configured := hooks(projectFile(t, ".pre-commit-hooks.yaml")), hooks(yaml)
	sameSets(t, recipes, captures("^\\| `(xmlvalid[a-z-]*)` \\|", projectFile(t, recipes)), slices.Collect(maps.Keys(shipped)))
	commit := func(status int, id string, settings map[string]string, changed string) {
		t.Helper()
		hook := shipped[id]
		matches := regexp.MustCompile(hook["files"]).MatchString(changed)
		if hook["language"] != "golang" || !matches && settings["always_run"] != "true" {
			t.Fatalf("the hook %s does not run for %q", id, changed)
		}
		command := hook["entry"] + " " + strings.ReplaceAll(strings.Trim(settings["args"], "[]"), ", ", " ")
		if matches && settings["pass_filenames"] != "false" {
			command += ` "` + changed + `"`
		}
		w.run(status, command)
	}
	commit(1, "xmlvalid", nil, "Ann's notes.xml")
	commit(0, "xmlvalid-well-formed", nil, "docs/usage.xml")
	commit(3, "xmlvalid-well-formed", nil, "delivery/a4/article.xml")
	commit(1, "xmlvalid", configured["xmlvalid"], "dtd/book.dtd")
	w.mendBook()
	commit(0, "xmlvalid", configured["xmlvalid"], "docs/usage.xml")
	const schema = "xmlvalid-check-schema"
	if len(configured) != 2 || configured[schema] == nil {
		t.Errorf("the recipe has the hooks %v", configured)
	}
	commit(0, schema, configured[schema], "dtd/book.dtd")
	w.replace("dtd/book.dtd", "#REQUIRED", "REQUIRED")
	commit(3, schema, configured[schema], "dtd/book.dtd")
}

// Each editor reads the recipe's settings, checks a file, and prints where its cursor is at the two errors.
const cursors = "Ann's notes.xml 3 2\nAnn's notes.xml 4 8\n"

func TestRecipeForVim(t *testing.T) {
	w := newWorkspace(t)
	tool.Need(t, "vim")
	w.write("vimrc", blocks(t, "Vim", "vim")[0])
	const note = `call writefile([join([expand("%"), line("."), col(".")])], "cursors", "a")`
	w.write("steps.vim", "silent make\n"+note+"\ncnext\n"+note+"\nquit\n")
	w.run(0, `vim -Nes -i NONE -u vimrc -S steps.vim "Ann's notes.xml"`)
	if got := w.read("cursors"); got != cursors {
		t.Errorf("got %q, want %q", got, cursors)
	}
}

func TestRecipeForEmacs(t *testing.T) {
	w := newWorkspace(t)
	tool.Need(t, "emacs")
	w.write("init.el", blocks(t, "Emacs", "elisp")[0])
	w.write("steps.el", `
(find-file "Ann's notes.xml")
(compile (eval compile-command))
(while compilation-in-progress (accept-process-output nil 0.05))
(dotimes (_ 2)
  (next-error)
  (princ (format "%s %d %d\n" (buffer-name) (line-number-at-pos) (1+ (- (point) (line-beginning-position))))))`)
	// Emacs sets TERM so for its subprocesses, but only after it has loaded the files on its command line.
	if got, _ := w.run(0, "TERM=dumb emacs -Q --batch -l init.el -l steps.el"); got != cursors {
		t.Errorf("got %q, want %q", got, cursors)
	}
}

// The example has tests of its own.
func TestRecipeForUploadsQuotesTheExample(t *testing.T) {
	for _, block := range blocks(t, "An upload handler in Go", "go") {
		if !strings.Contains(words(projectFile(t, "examples/upload/main.go")), words(block)) {
			t.Errorf("examples/upload/main.go does not have\n%s", block)
		}
	}
}

func TestOpeningJobsAreRecipes(t *testing.T) {
	readme, _, _ := strings.Cut(projectFile(t, "README.md"), "(docs/recipes.md)")
	for name, jobs := range map[string][]string{
		"README.md": captures(`^(xmlvalid .*?) *#`, readme),
		overview:    captures(`^\.Dl (xmlvalid .*)`, section(page(t, overview), "DESCRIPTION")),
	} {
		if len(jobs) == 0 {
			t.Errorf("%s does not open with jobs", name)
		}
		for _, job := range jobs {
			if !strings.Contains(projectFile(t, recipes), job) {
				t.Errorf("%s has %q, which is not among the recipes", name, job)
			}
		}
	}
}

func TestJobsOnRecordsInReadmeAreWorkedThrough(t *testing.T) {
	readme, _, _ := strings.Cut(projectFile(t, "README.md"), "("+recordJobs+")")
	_, readme, _ = strings.Cut(readme, "("+recipes+")")
	jobs := captures(`^(xml\w+ .*)`, readme)
	if len(jobs) == 0 {
		t.Error("README.md has no jobs on records")
	}
	for _, job := range jobs {
		if !strings.Contains(projectFile(t, recordJobs), job) {
			t.Errorf("README.md has %q, which is not in %s", job, recordJobs)
		}
	}
}
