<?xml version="1.0" encoding="utf-8"?>
<!-- Only what differs from values-es, which supplies the rest. -->
<resources>
  <string name="farewell">Tu computadora te desea un buen día.</string>
</resources>
