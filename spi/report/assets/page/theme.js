// Some browsers refuse storage to pages opened from disk.
function withStorage(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}

function takeTheme() {
  const chosen = withStorage((storage) => storage.getItem("spi-theme"));
  const isDark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  document.documentElement.classList.toggle("dark", isDark);
}

function switchTheme() {
  const theme = document.documentElement.classList.toggle("dark") ? "dark" : "light";
  withStorage((storage) => storage.setItem("spi-theme", theme));
}
