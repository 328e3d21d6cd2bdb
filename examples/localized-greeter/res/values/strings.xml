<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">
  <string name="greeting">Hello, <xliff:g id="name" example="Ada">%1$s</xliff:g>!</string>
  <plurals name="unread">
    <item quantity="one">You have %d new message.</item>
    <item quantity="other">You have %d new messages.</item>
  </plurals>
  <string name="farewell">Your computer wishes you a good day.</string>
</resources>
