// A Streamlit component: a button that puts its text on the clipboard.
export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button");
  button.onclick = () => {
    // navigator.clipboard is missing where the dashboard is served to other machines without https.
    const fill = (event) => {
      event.clipboardData.setData("text/plain", data.text);
      event.preventDefault();
      event.stopPropagation();
    };
    window.addEventListener("copy", fill, true);
    button.textContent = document.execCommand("copy") ? "Copied" : "Not copied";
    window.removeEventListener("copy", fill, true);
    setTimeout(() => (button.textContent = "Copy"), 2000);
  };
}
