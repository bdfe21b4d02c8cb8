<script lang="ts">
  import { live, toast } from "@/state";
  import { Code, Dialog, Loaded } from "@/widgets";

  const { id, onclose }: { id: number; onclose: () => void } = $props();
  const report = live("flow_report", () => ({ flow_id: id }));

  async function run() {
    await navigator.clipboard.writeText(report.value ?? "");
    toast("Copied the report.");
  }
</script>

<Dialog
  wide
  title="Report for a bug tracker"
  description="This flow as Markdown, with a Mermaid diagram. Secrets, codes and tokens are redacted."
  submit={{ label: "Copy the report", run, disabled: !report.value }}
  {onclose}
>
  <Loaded from={report}>
    {#snippet children(text)}<Code {text} what="as Markdown" />{/snippet}
  </Loaded>
</Dialog>
