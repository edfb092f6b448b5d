<!DOCTYPE sum [
  <!ELEMENT sum ((sum | one), (sum | one))>
  <!ELEMENT one EMPTY>
]>
<sum><sum><one/><one/></sum><one/></sum>
