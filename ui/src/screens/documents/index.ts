import { FileJson, FilePlus } from "@/icons";
import { href } from "@/state";
import type { Screen } from "../screen";
import Documents from "./Documents.svelte";
import Inspector from "./Inspector.svelte";
import LocalDocuments from "./local/LocalDocuments.svelte";

export const documents: Screen = {
  title: "Documents",
  icon: FileJson,
  key: "d",
  views: [
    { title: "Seen", path: "documents", component: Documents },
    { title: "Local documents", path: "documents/local", component: LocalDocuments },
    { title: "Document inspector", path: "documents/inspector", component: Inspector },
  ],
  commands: [
    {
      title: "Write a local document",
      icon: FilePlus,
      href: href("documents/local", { new: "true" }),
    },
  ],
};
