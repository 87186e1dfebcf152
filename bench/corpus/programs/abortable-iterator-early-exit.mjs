// Each consumer leaves the loop after the first item.
import { abortableSource } from 'abortable-iterator';
import { repeat } from './repeat.mjs';

await repeat(async (signal) => {
  for await (const item of abortableSource([1, 2, 3], signal)) return item;
});
