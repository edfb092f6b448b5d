package catalog_test

import (
	"github.com/fcnstools/fcnstools/lib/internal/input/catalog"
	"github.com/fcnstools/fcnstools/lib/internal/xml/catalogfile"
)

func init() { catalog.ParseForTests = catalogfile.Parse }
