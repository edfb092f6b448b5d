<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE library SYSTEM "library.dtd">
<library>
  <book id="tapes" format="paperbak">
    <title>Three Tapes</title>
    <year>2009</year>
  </book>
</library>
