export const beans = (...lines) =>
  [
    '<beans xmlns="http://www.springframework.org/schema/beans" xmlns:sca="http://www.springframework.org/schema/sca" xmlns:p="http://www.springframework.org/schema/p" xmlns:aop="http://www.springframework.org/schema/aop" xmlns:tx="http://www.springframework.org/schema/tx" xmlns:context="http://www.springframework.org/schema/context">',
    ...lines,
    "</beans>",
  ].join("\n");

export const spring = (location, inside = "", name = "App") =>
  `<component name="${name}"><implementation.spring location="${location}"/>${inside}</component>`;
