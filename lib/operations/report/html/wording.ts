import { formatDuration } from '../../../platform/text/duration';

export function count(number: number): string {
  return Math.round(number).toLocaleString('en-US');
}

/** `counted(2, 'user')` is "2 users". */
export function counted(number: number, one: string, many = `${one}s`): string {
  return `${count(number)} ${number === 1 ? one : many}`;
}

export function duration(ms: number): string {
  return formatDuration(ms / 1000, { measured: true });
}

export function moment(time: number | string): string {
  return `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}

export { clip } from '../../../platform/text/clip';
