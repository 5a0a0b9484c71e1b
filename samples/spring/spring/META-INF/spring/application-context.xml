<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:sca="http://www.springframework.org/schema/sca">
  <sca:service name="Checkout" target="checkout"/>
  <sca:reference name="tax"/>
  <sca:property name="region" type="java.lang.String"/>

  <bean id="checkout" class="shop.Checkout">
    <constructor-arg ref="catalog"/>
    <property name="tax" ref="tax"/>
    <property name="region" ref="region"/>
    <property name="discount" value="${discount:0}"/>
  </bean>

  <bean id="catalog" class="shop.Catalog">
    <property name="prices">
      <map>
        <entry key="pecorino" value="18.50"/>
        <entry key="pici" value="3.10"/>
      </map>
    </property>
  </bean>
</beans>
