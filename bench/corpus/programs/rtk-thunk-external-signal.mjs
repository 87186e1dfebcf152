// Each thunk is fulfilled.
import { configureStore, createAsyncThunk } from '@reduxjs/toolkit';
import { repeat } from './repeat.mjs';

const store = configureStore({ reducer: (state = 0) => state });
const work = createAsyncThunk('work', async (n) => n);
await repeat((signal) => store.dispatch(work(1, { signal })).unwrap());
