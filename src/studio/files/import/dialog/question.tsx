import { CircleAlert, CircleHelp } from 'lucide-preact';
import type { VNode } from 'preact';
import { counted } from '../../../data/wording.js';
import { Button } from '../../../ui/controls.js';
import { Empty } from '../../../ui/notices.js';
import type { ChoicesProps } from './choices-pane.js';
import { Setting, type SettingName } from './setting.js';

/** What keeps the reader from going on, with the control that settles it. */
export function Question(
  props: ChoicesProps & { readonly asked?: SettingName; readonly canBeSettled: boolean },
): VNode {
  const { reading, choices, choose, asked, canBeSettled } = props;
  const { obstacle, matches, outline } = reading;
  const unknown = matches.filter(({ problem }) => problem).map(({ header }) => [header, ''] as const);
  return (
    <Empty
      icon={canBeSettled ? CircleHelp : CircleAlert}
      title={canBeSettled ? 'The file leaves a question' : 'The file cannot be imported'}
    >
      <p role="alert">{obstacle?.message.replace(/^line/, 'Line')}</p>
      {asked && <Setting key={asked} name={asked} choices={choices} outline={outline} choose={choose} isAsked />}
      {unknown.length > 0 && (
        <Button onClick={() => choose({ map: new Map([...(choices.map ?? []), ...unknown]) })}>
          Skip {counted(unknown.length, 'unknown header')}
        </Button>
      )}
    </Empty>
  );
}
