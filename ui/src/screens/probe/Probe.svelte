<script lang="ts" module>
  import { call, type KnownClient, type ProbeReport } from "@/api";
  import { live, route, Task, useServer } from "@/state";

  // Kept outside the component, so that the report survives a look at another screen.
  const form = $state({ url: "", client: null as KnownClient | null, user: "", strict: false });
  const probing = new Task<ProbeReport>();
</script>

<script lang="ts">
  import { CircleX, Stethoscope } from "@/icons";
  import { Button, Checkbox, Empty, Page, Select, Toolbar } from "@/widgets";
  import { KNOWN_CLIENTS } from "./clients";
  import Report from "./Report.svelte";

  const CHOICES = [
    { value: null, label: "By every mechanism" },
    ...Object.entries(KNOWN_CLIENTS).map(([value, name]) => ({
      value: value as KnownClient,
      label: `As ${name}`,
    })),
  ];

  const server = useServer();
  const users = live("list_users");
  const people = $derived((users.value ?? []).map(({ id }) => ({ value: id, label: id })));
  const user = $derived((people.find(({ value }) => value === form.user) ?? people[0])?.value);

  // A link fills in the URL, but only the operator sets the probe off.
  $effect(() => {
    if (route.params.url) form.url = route.params.url;
  });

  function probe(url: string) {
    form.url = url;
    route.set({ url: null });
    const options = { client: form.client ?? undefined, user, strict: form.strict };
    void probing.run(() => call("probe_with", { url: url.trim(), options }));
  }

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    probe(form.url);
  }
</script>

<form {onsubmit}>
  <Toolbar>
    <input
      class="input mono grow"
      aria-label="MCP server URL"
      placeholder="http://localhost:3000/mcp"
      spellcheck="false"
      required
      bind:value={form.url}
    />
    {#snippet actions()}
      <Button type="submit" variant="primary" icon={Stethoscope} busy={probing.busy}>
        Run the probe
      </Button>
    {/snippet}
  </Toolbar>
  <Toolbar>
    <Select aria-label="Sign in" choices={CHOICES} bind:value={form.client} />
    <Select
      aria-label="User"
      choices={people}
      bind:value={() => user, (id) => (form.user = id ?? "")}
    />
    <Checkbox bind:checked={form.strict}>A warning is a failure too</Checkbox>
  </Toolbar>
</form>

{#if probing.busy}
  <Empty
    icon={Stethoscope}
    tone="accent"
    title="Probing…"
    text="It signs in, and then tries the tokens that should be refused."
  />
{:else if probing.failure}
  <Empty icon={CircleX} tone="bad" title="The probe could not run" text={probing.failure.message} />
{:else if probing.value}
  <Page><Report report={probing.value} /></Page>
{:else}
  <Empty
    icon={Stethoscope}
    title="Does your server get it right?"
    text="Give the URL of an MCP server that trusts this issuer. The probe checks its challenge and metadata, signs in, and tries bad tokens. It lists tools, and never calls one."
  >
    <Button onclick={() => probe(server.status.mcp)}>Probe the sample server</Button>
  </Empty>
{/if}
