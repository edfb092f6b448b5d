<?xml version="1.0"?>
<!DOCTYPE library PUBLIC "-//Example//DTD Library//EN" "https://example.org/dtd/library-1.0.dtd">
<library/>
