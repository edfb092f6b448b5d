package archive

import (
	"archive/zip"
	"io/fs"
	"runtime"
	"strconv"
	"testing"
)

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestManyMembersTakeLittleMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a second")
	}
	const count = 70_000 // more than a zip holds without zip64
	files := make([]file, count)
	for i := range files {
		files[i].name = "articles/" + strconv.Itoa(i) + ".xml"
	}
	for _, data := range [][]byte{tarOf(files...), zipOf(zip.Store, files...)} {
		before := liveHeap()
		r := must(Open(Detect(data), ways["file"](data, options(t)), options(t)))
		must(fs.Stat(r.FS(), files[count-1].name))
		if listed := len(must(fs.ReadDir(r.FS(), "articles"))); listed != maxListed || len(members(r)) != count {
			t.Errorf("%d members are listed, or not all are read", listed)
		}
		if used := liveHeap() - before; used > 2<<20 {
			t.Errorf("an archive of kind %d holds %d bytes", Detect(data), used)
		}
		r.Close()
	}
	runtime.KeepAlive(files)
}
