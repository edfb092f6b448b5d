<?xml version="1.0" encoding="ISO-8859-1" standalone="no"?>
<!-- One of each kind of record. -->
<!DOCTYPE shelf [
<!ELEMENT shelf (box+)>
<!ELEMENT box (#PCDATA|box|café)*>
<!ELEMENT café EMPTY>
<!ATTLIST box id ID #IMPLIED see IDREF #IMPLIED note CDATA #IMPLIED>
<!ENTITY word "crème">
<!ENTITY inner "<café/>">
<!ENTITY outer "<box>&inner;&word;</box>">
]>
<shelf>
  <box id="a" note='&word; &amp;' >&word; &#x20AC;<café/><café></café >&word;</box
>
  <box see="a"><![CDATA[<]]><?p q?>&outer;</box>
  <box>wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide wide </box>                                                                      <box                                                                                                                                                                                                                                                                                                            note="long"/>
</shelf>
