const matches = (pattern, text) =>
  new RegExp(
    `^${pattern
      .replace(/[.+^${}()|[\]\\]/g, '\\$&')
      .replaceAll('*', '.*')
      .replaceAll('?', '.')}$`,
    's',
  ).test(text);

/** The statements of a role, from every policy that names it, each with lists of actions and resources. */
export function statementsOf(resources, roleArn) {
  return resources
    .filter(({ type, properties }) => /IAM::(Managed)?Policy/.test(type) && properties.Roles.includes(roleArn))
    .flatMap(({ properties }) => properties.PolicyDocument.Statement)
    .map(({ Effect, Action, Resource, ...more }) => {
      if (Effect !== 'Allow' || Object.keys(more).some((key) => key !== 'Sid')) {
        throw new Error(`The tests cannot judge this statement: ${JSON.stringify({ Effect, ...more })}`);
      }
      return { actions: [Action].flat(), resources: [Resource].flat() };
    });
}

export function isAllowed(statements, action, resource) {
  return statements.some(
    ({ actions, resources }) =>
      actions.some((pattern) => matches(pattern, action)) && resources.some((pattern) => matches(pattern, resource)),
  );
}
