<!DOCTYPE a [<!ELEMENT a (a,a)>]><a/>
