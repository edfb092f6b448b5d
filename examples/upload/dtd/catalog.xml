<?xml version="1.0"?>
<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
  <public publicId="-//Example//DTD Note 1//EN" uri="note-1.dtd"/>
  <public publicId="-//Example//DTD Note 2//EN" uri="note-2.dtd"/>
</catalog>
