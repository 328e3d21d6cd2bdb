<resources>
  <string name="greeting">Bonjour, %1$s !</string>
  <plurals name="days">
    <item quantity="one">%d jour</item>
    <item quantity="other">%d jours</item>
  </plurals>
  <string-array name="seasons">
    <item>printemps</item>
    <item>été</item>
  </string-array>
</resources>
