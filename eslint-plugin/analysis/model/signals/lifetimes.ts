export { outlives } from '../sources/search.js';
