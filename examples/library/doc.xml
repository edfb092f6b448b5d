<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE library SYSTEM "library.dtd">
<library>
  <book id="tapes" sequel="passes">
    <title>Three Tapes</title>
    <author>Ren&eacute;e Marsh</author>
    <year>2009</year>
  </book>
  <book id="passes" format="hardback">
    <title>Forwards &amp; Backwards</title>
    <author>Ren&eacute;e Marsh</author>
    <author>Tom Okoro</author>
  </book>
</library>
