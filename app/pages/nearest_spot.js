(event) => {
  const spots = [...(event.target.closest("picture")?.querySelectorAll(".spot") ?? [])];
  if (!spots.length) return;
  const distance = (spot) => {
    const { x, y, width, height } = spot.getBoundingClientRect();
    return Math.hypot(x + width / 2 - event.clientX, y + height / 2 - event.clientY);
  };
  // A click that comes from the keyboard has no place.
  const nearest = event.detail ? spots.reduce((a, b) => (distance(b) < distance(a) ? b : a)) : event.target;
  if (!event.detail || distance(nearest) < 60) emit(Number(nearest.dataset.spot));
}
