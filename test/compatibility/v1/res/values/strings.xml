<resources>
  <string name="greeting">Hello, %1$s!</string>
  <string name="farewell">Goodbye.</string>
  <plurals name="days">
    <item quantity="one">%d day</item>
    <item quantity="other">%d days</item>
  </plurals>
  <string-array name="seasons">
    <item>spring</item>
    <item>summer</item>
  </string-array>
</resources>
