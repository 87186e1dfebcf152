// A client with the mistakes that applications make with their own timeouts and retries. Nothing runs it.

export async function getPrice(url) {
  const signal = AbortSignal.timeout(5000);
  for (let attempt = 1; ; attempt++) {
    try {
      return await (await fetch(url, { signal })).text();
    } catch (error) {
      if (attempt === 3) throw error;
    }
  }
}

export async function watchPrice(url, show, signal) {
  while (!signal.aborted) {
    show(await (await fetch(url, { signal })).text());
    await new Promise((resolve) => setTimeout(resolve, 30_000));
  }
}
