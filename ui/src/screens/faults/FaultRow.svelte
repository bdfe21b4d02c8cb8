<script lang="ts">
  import { call, type ActiveFault, type FaultDescription } from "@/api";
  import { SlidersHorizontal, Zap } from "@/icons";
  import { ClientLink } from "@/oauth";
  import { attempt } from "@/state";
  import { span } from "@/text/time";
  import { count, number } from "@/text/words";
  import { Button, Switch } from "@/widgets";

  interface Props {
    fault: FaultDescription;
    /** One for each client that it is aimed at. */
    active: ActiveFault[];
    onlimit: () => void;
  }

  const { fault, active, onlimit }: Props = $props();
  const { name, effect, correct_client } = $derived(fault);

  function turn(on: boolean) {
    void attempt(() =>
      on ? call("add_fault", { name, limits: {} }) : call("clear_faults", { name }),
    );
  }

  const progress = ({ struck, remaining, delay_seconds }: ActiveFault) =>
    [
      `Struck ${count(struck, "time")}`,
      remaining !== null && `${number(remaining)} to go`,
      delay_seconds !== null && `${span(delay_seconds, 2)} late`,
    ]
      .filter(Boolean)
      .join(" · ");
</script>

<li class={{ on: active.length }} aria-label={name}>
  <code class="medium">{name}</code>
  <div class="stack tight">
    <p>{effect}</p>
    <p class="muted small"><span class="medium">A correct client:</span> {correct_client}</p>
    {#each active as one (one.client_id)}
      <p class="state row small medium toned" data-tone="warn">
        <Zap /><span>{progress(one)} ·</span>
        {#if one.client_id}<ClientLink id={one.client_id} name={null} />{:else}every client{/if}
      </p>
    {/each}
  </div>
  <div class="controls row">
    <Button small variant="ghost" icon={SlidersHorizontal} label="Limit {name}" onclick={onlimit} />
    <Switch aria-label={name} bind:checked={() => active.length > 0, turn} />
  </div>
</li>

<style>
  li {
    display: grid;
    grid-template-columns: 190px minmax(0, 1fr) auto;
    align-items: start;
    gap: var(--s4);
    padding: 10px var(--s4);
    line-height: 20px;
  }

  .on {
    background: var(--warn-soft);
  }

  .state {
    gap: var(--s1);
    margin-top: var(--s1);
    white-space: nowrap;
  }

  .controls {
    height: 20px;
  }
</style>
