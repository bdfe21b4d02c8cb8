<!-- @component What a client said of itself, beside what policy gives it today. -->
<script lang="ts">
  import type { ClientDetail } from "@/api";
  import { X } from "@/icons";
  import { words } from "@/text/words";
  import { Badge } from "@/widgets";

  const { client }: { client: ClientDetail } = $props();

  /** Read from what was sent, since the client's record has already lost what was not taken. */
  function declared(...members: string[]): string[] {
    const sent = (client.declared ?? {}) as Record<string, unknown>;
    const values = members.flatMap((member) => sent[member]);
    return [...new Set(values.flatMap((value) => (typeof value === "string" ? words(value) : [])))];
  }

  const short = (grant: string) => grant.replace("urn:ietf:params:oauth:grant-type:", "");

  const aspects = $derived([
    { name: "Scopes", asked: declared("scope"), given: client.granted.scopes },
    {
      name: "Grants",
      asked: declared("grant_types").map(short),
      given: client.granted.grant_types.map(short),
    },
    {
      name: "Method",
      asked: declared("token_endpoint_auth_method", "token_endpoint_auth_methods_supported"),
      given: client.granted.auth_methods,
    },
  ] as { name: string; asked: string[]; given: string[] }[]);
</script>

<div class="card">
  <table>
    <thead class="small muted">
      <tr><td></td><th scope="col">Declared</th><th scope="col">Granted by policy</th></tr>
    </thead>
    <tbody>
      {#each aspects as { name, asked, given } (name)}
        <tr>
          <th class="muted" scope="row">{name}</th>
          <td>
            <div class="row wrap">
              {#each asked as label (label)}
                {#if given.includes(label)}
                  <Badge mono {label} />
                {:else}
                  <Badge mono {label} tone="warn" icon={X} title="Not granted: {label}" />
                {/if}
              {:else}
                <span class="muted">not stated</span>
              {/each}
            </div>
          </td>
          <td>
            <div class="row wrap">
              {#each given as label (label)}<Badge mono {label} />{:else}<span class="muted">
                  none
                </span>{/each}
            </div>
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
</div>

<style>
  .card {
    overflow: hidden;
  }

  table {
    width: 100%;
    border-collapse: collapse;
    table-layout: fixed;
  }

  th,
  td {
    padding: var(--s2) 0 var(--s2) var(--s3);
    font-weight: inherit;
    text-align: left;
    vertical-align: top;
  }

  thead {
    background: var(--sunken);
    font-weight: var(--medium);

    td {
      width: 68px;
    }
  }

  tbody tr {
    border-top: var(--border);
  }

  .row {
    gap: var(--s1);
    padding-right: var(--s1);
  }
</style>
