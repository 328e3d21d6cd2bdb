<?xml version="1.0" encoding="utf-8"?>
<resources>
  <string name="greeting">Bonjour, %1$s\u00a0!</string>
  <plurals name="unread">
    <item quantity="one">Vous avez %d nouveau message.</item>
    <item quantity="other">Vous avez %d nouveaux messages.</item>
  </plurals>
  <string name="farewell">Votre ordinateur vous souhaite une bonne journée.</string>
</resources>
