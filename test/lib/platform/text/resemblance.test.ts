import { essenceOf, readingsOf } from '../../../../lib/platform/text/resemblance';

const resembles = (entry, id) => readingsOf(entry).includes(essenceOf(id));

test.each([
  ['ann,bob', 'bob'],
  ['ann; bob', 'ann'],
  ['ann|bob', 'bob'],
  ['Ann Lee <ann@example.org>', 'ann@example.org'],
  ['bob,', 'bob'],
  ['"bob"', 'bob'],
  ['ann # CEO, keep local', 'ann'],
  ['ann // CEO', 'ann'],
  ['ann (CEO)', 'ann'],
  ['ann - CEO', 'ann'],
  ['ann\u200b', 'ann'],
  ['ａｎｎ', 'ann'],
  ['Carla Rossi', 'carla.rossi'],
  ['o’neil@example.org', "o'neil@example.org"],
  ['mu\u0308ller', 'müller'],
])('%j may stand for %j', (entry, id) => expect(resembles(entry, id)).toBe(true));

test.each([
  ['anna', 'ann'],
  ['user-12', 'user-1'],
  ['old editors', 'editors'],
  ['ann # ask bob, bob', 'bob'],
  ['muller', 'müller'],
  ['山田', '田中'],
  ['???', '!!!'],
])('%j does not stand for %j', (entry, id) => expect(resembles(entry, id)).toBe(false));
