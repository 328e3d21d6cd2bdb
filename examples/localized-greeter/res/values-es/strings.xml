<?xml version="1.0" encoding="utf-8"?>
<resources>
  <string name="greeting">¡Hola, %1$s!</string>
  <plurals name="unread">
    <item quantity="one">Tienes %d mensaje nuevo.</item>
    <item quantity="other">Tienes %d mensajes nuevos.</item>
  </plurals>
  <string name="farewell">Tu ordenador te desea un buen día.</string>
</resources>
