// Marks a test that takes several seconds. TESTS=quick leaves those out, and TESTS=slow runs them alone.
import { test } from 'uvu';

const leaveOut = () => console.log('left out as slow');

export const slow = { quick: leaveOut, slow: test.only }[process.env.TESTS] ?? test;

/** Marks the tests of what `needing` gave. */
export const slowly = (declare) => {
  if (declare === test) return slow;
  return process.env.TESTS === 'slow' ? (name) => console.log(`skipped: ${name}`) : declare;
};
