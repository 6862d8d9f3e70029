<?xml version="1.0" encoding="UTF-8"?>
<!-- Receive by UDP alone, on ports that Fast DDS chooses. Discovery stays as ROS has set it. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="dmapd_fleet" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
