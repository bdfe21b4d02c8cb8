let now = $state(Date.now());
setInterval(() => (now = Date.now()), 1000);

/** The time, ticking each second for every relative time and countdown. */
export const clock = {
  get now() {
    return now;
  },
};
