/** The part of the aio CLI's configuration library that finds the selected workspace. It ships no types. */
declare module '@adobe/aio-lib-core-config' {
  const config: { get(key: string): unknown; reload(): unknown };
  export = config;
}
