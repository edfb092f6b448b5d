# Encodes and validates every .xml and .xml.gz file in IN, redoing only what has changed.
#
#   make -f pipeline.mk -k -j 4 IN=data OUT=build DTD=library.dtd
#
# For each document OUT gets NAME.fcns, the stream, and NAME.valid, which holds any warnings.
# A step that fails leaves no target, so the next run tries it again.

IN ?= .
OUT ?= build
DTD ?= $(error set DTD to the path of a DTD)

names := $(patsubst $(IN)/%.xml,%,$(patsubst %.gz,%,$(wildcard $(IN)/*.xml $(IN)/*.xml.gz)))
ifeq ($(names),)
$(error no .xml or .xml.gz file in $(IN))
endif

.PHONY: all
all: $(names:%=$(OUT)/%.valid)

# xml2fcns -o creates its file only on success. fcnsvalid -o also writes its report for an invalid
# document, so Make has to delete that target.
.DELETE_ON_ERROR:
.SECONDARY: $(names:%=$(OUT)/%.fcns)

# Make runs the documents in parallel, so one worker each is enough.
$(OUT)/%.fcns: $(IN)/%.xml $(DTD) | $(OUT)
	xml2fcns -j 1 -d $(DTD) -o $@ $<

$(OUT)/%.fcns: $(IN)/%.xml.gz $(DTD) | $(OUT)
	xml2fcns -j 1 -d $(DTD) -o $@ $<

$(OUT)/%.valid: $(OUT)/%.fcns $(DTD)
	fcnsvalid -j 1 -d $(DTD) -o $@ $<

$(OUT):
	mkdir -p $@
