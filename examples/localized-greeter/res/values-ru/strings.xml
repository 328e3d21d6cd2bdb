<?xml version="1.0" encoding="utf-8"?>
<!-- Lacks "farewell", which so comes from the user's next locale, or else from the source. -->
<resources>
  <string name="greeting">Привет, %1$s!</string>
  <plurals name="unread">
    <item quantity="one">У вас %d новое сообщение.</item>
    <item quantity="few">У вас %d новых сообщения.</item>
    <item quantity="many">У вас %d новых сообщений.</item>
    <item quantity="other">У вас %d нового сообщения.</item>
  </plurals>
</resources>
